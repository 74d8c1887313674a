{whole_from: 5, pieces: 1000, order: 5}
