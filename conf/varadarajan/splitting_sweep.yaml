sizes: [160]
uses: [COMPOSED, UNWEIGHTED]
