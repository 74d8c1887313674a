sizes: [17, 27, 70, 106, 160, 241, 376]  # of the paper's Table 1
uses: [COMPOSED, UNWEIGHTED]
