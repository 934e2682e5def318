<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" opacity="1" alphaBand="-1" band="1" classificationMin="0" classificationMax="1">
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0" maximumValue="1">
          <item value="0" color="#ffe680" alpha="0" label="0%" />
          <item value="0.1" color="#ffe680" alpha="200" label="10%" />
          <item value="0.2" color="#fdb04a" alpha="200" label="20%" />
          <item value="0.35" color="#f76d32" alpha="200" label="35%" />
          <item value="0.5" color="#d9261f" alpha="200" label="50%" />
          <item value="1" color="#8c0a2b" alpha="200" label="100%" />
          <rampLegendSettings useContinuousLegend="0" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
