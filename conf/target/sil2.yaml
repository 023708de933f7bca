sil: 2
