<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
  <pipe>
    <rasterrenderer type="paletted" opacity="1" alphaBand="-1" band="1">
      <colorPalette>
        <paletteEntry value="0" color="#ffffff" alpha="0" label="Unchanged" />
        <paletteEntry value="1" color="#ff008c" alpha="255" label="Changed" />
      </colorPalette>
    </rasterrenderer>
  </pipe>
</qgis>
