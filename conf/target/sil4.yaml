sil: 4
