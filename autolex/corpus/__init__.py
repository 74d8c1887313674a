"""From users' folders to checked Lhotse manifests."""
