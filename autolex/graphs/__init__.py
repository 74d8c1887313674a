"""FSAs: G, L, C and H, and the two engines that search them."""
