# The setting of Goussard and Niesler, which needs no word times. --paper goussard uses this folder.
first_alignment: equal
clusters: [32, 64, 128, 256, 512]
