kind: bark  # the front end of Kajarekar and Hermansky
