<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" opacity="1" alphaBand="-1" band="1" classificationMin="0" classificationMax="17.336633829547814">
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0" minimumValue="0" maximumValue="17.336633829547814">
          <item value="0" color="#0b0a1f" alpha="255" label="0" />
          <item value="4.334158457386954" color="#4a1c70" alpha="255" label="4.33" />
          <item value="8.668316914773907" color="#b5366e" alpha="255" label="8.67 (threshold)" />
          <item value="13.00247537216086" color="#f5833f" alpha="255" label="13" />
          <item value="17.336633829547814" color="#fcf4a3" alpha="255" label="17.3" />
          <rampLegendSettings useContinuousLegend="0" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
