<PAMDataset><GeoTransform>640000.5, 1, 0, 5500011.75, 0, -1</GeoTransform></PAMDataset>
