sil: 3
