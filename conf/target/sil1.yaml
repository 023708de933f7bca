sil: 1
