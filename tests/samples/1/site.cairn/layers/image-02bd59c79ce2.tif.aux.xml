<PAMDataset><GeoTransform>640000, 0.5, 0, 5500047.75, 0, -0.5</GeoTransform></PAMDataset>
