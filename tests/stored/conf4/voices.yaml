{group: auto, distance: 8, min_seconds: 12}
