# The sources that `cairn map fetch` knows by name. docs/fetch.md explains the keys, and how to add your own.
# An outline is a rough border, as longitude and latitude in turn; a source with none covers the Earth.
sources:
  - name: copernicus
    gives: dem
    title: Copernicus DEM GLO-30
    address: https://copernicus-dem-30m.s3.amazonaws.com/Copernicus_DSM_COG_10_{lat}_00_{lon}_00_DEM/Copernicus_DSM_COG_10_{lat}_00_{lon}_00_DEM.tif
    resolution: 30
    height_unit: m
    vertical_datum: EGM2008 geoid
    date: 2011 to 2015
    remark: it shows the tops of woods and buildings, not the bare ground
    licence: Copernicus DEM licence, free for the general public
    credit: >-
      © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH 2014-2018, provided under COPERNICUS by the European
      Union and ESA; all rights reserved

  - name: sentinel-2
    gives: image
    title: Sentinel-2 L2A true colour, through Earth Search
    address: stac:https://earth-search.aws.element84.com/v1/search?collections=sentinel-2-l2a
    asset: visual
    bands: red,green,blue
    years: 3
    resolution: 10
    licence: Copernicus Sentinel data terms, free and open
    credit: Contains modified Copernicus Sentinel data

  - name: usgs-3dep
    gives: dem
    title: USGS 3D Elevation Program
    address: https://elevation.nationalmap.gov/arcgis/rest/services/3DEPElevation/ImageServer/exportImage?bbox={bbox}&bboxSR={epsg}&imageSR={epsg}&size={width},{height}&format=tiff&pixelType=F32&noData=-9999&interpolation=RSP_BilinearInterpolation&f=image
    crs: utm
    resolution: 1
    height_unit: m
    vertical_datum: North American Vertical Datum 1988
    remark: where no lidar has been flown, its detail is that of a 10 m model
    licence: Public domain
    credit: U.S. Geological Survey, 3D Elevation Program
    outline: &usa >-
      -124.8 48.4  -123.3 48.3  -123.1 49  -95.2 49  -89.6 48  -84.5 46.5  -82.4 45.3  -82.5 42.6  -83.1 42.1  -79 42.8
      -79.1 43.3  -76.4 44  -74.8 45  -71.5 45  -69.2 47.4  -67.8 47  -66.9 44.7  -69.8 41.1  -75.3 35.1  -80.9 31
      -79.9 26.5  -80.3 24.4  -82.2 24.4  -89 28.8  -97.1 25.9  -99.1 26.4  -101.4 29.8  -103.1 29  -106.5 31.8
      -108.2 31.8  -108.2 31.3  -111.1 31.3  -114.8 32.5  -117.2 32.5  -120.8 34.3  -124.6 40.3

  - name: usgs-naip
    gives: image
    title: USDA National Agriculture Imagery Program
    address: https://imagery.nationalmap.gov/arcgis/rest/services/USGSNAIPImagery/ImageServer/exportImage?bbox={bbox}&bboxSR={epsg}&imageSR={epsg}&size={width},{height}&format=jpgpng&f=image
    crs: utm
    resolution: 0.6
    licence: Public domain
    credit: USDA Farm Service Agency, and USGS The National Map
    outline: *usa

  - name: ign-alti
    gives: dem
    title: IGN RGE ALTI
    address: https://data.geopf.fr/wms-r?SERVICE=WMS&VERSION=1.3.0&LAYERS=ELEVATION.ELEVATIONGRIDCOVERAGE.HIGHRES&FORMAT=image/geotiff
    crs: EPSG:2154
    resolution: 1
    height_unit: m
    vertical_datum: Nivellement General de la France - IGN69
    licence: Licence Ouverte 2.0
    credit: IGN, RGE ALTI
    outline: &france >-
      2.5 51.1  4.2 50  4.9 49.8  6.4 49.5  8.2 49  7.6 47.6  7 47.4  6.1 46.6  5.95 46.15  6.8 46.35  7 45.9  6.7 45.1
      7 44.2  7.6 43.8  6.3 42.9  3.2 42.4  1.7 42.5  -0.3 42.8  -1.8 43.35  -1.6 46  -5.2 48.4  -1.9 49.8  1.3 50.1
      1.5 51

  - name: ign-ortho
    gives: image
    title: IGN BD ORTHO
    address: https://data.geopf.fr/wmts?SERVICE=WMTS&REQUEST=GetTile&VERSION=1.0.0&LAYER=ORTHOIMAGERY.ORTHOPHOTOS&STYLE=normal&FORMAT=image/jpeg&TILEMATRIXSET=PM&TILEMATRIX={z}&TILEROW={y}&TILECOL={x}
    resolution: 0.2
    licence: Licence Ouverte 2.0
    credit: IGN, BD ORTHO
    outline: *france

  - name: swissalti3d
    gives: dem
    title: swissALTI3D
    address: stac:https://data.geo.admin.ch/api/stac/v1/collections/ch.swisstopo.swissalti3d/items
    asset: '*_0.5_2056_5728.tif'
    resolution: 0.5
    height_unit: m
    vertical_datum: Landesnivellement 1902
    licence: swisstopo's terms for open government data
    credit: Federal Office of Topography swisstopo
    outline: &switzerland >-
      5.96 46.14  6.1 46.6  7 47.45  7.6 47.58  8.6 47.7  9.6 47.5  9.6 47.05  10.45 46.9  10.45 46.55  10 46.3
      9.3 46.45  9 45.85  8.45 46.4  7.85 45.93  7.05 45.9  6.8 46.4  6.25 46.3

  - name: swissimage
    gives: image
    title: SWISSIMAGE
    address: https://wmts.geo.admin.ch/1.0.0/ch.swisstopo.swissimage/default/current/3857/{z}/{x}/{y}.jpeg
    resolution: 0.25
    licence: swisstopo's terms for open government data
    credit: Federal Office of Topography swisstopo
    outline: *switzerland
