elements: [192]
