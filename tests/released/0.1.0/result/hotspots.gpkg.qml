<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
  <renderer-v2 type="graduatedSymbol" attr="density" graduatedMethod="GraduatedColor">
    <ranges>
      <range lower="0" upper="0.1" symbol="0" label="up to 10% changed" render="true" />
      <range lower="0.1" upper="0.2" symbol="1" label="up to 20% changed" render="true" />
      <range lower="0.2" upper="0.35" symbol="2" label="up to 35% changed" render="true" />
      <range lower="0.35" upper="0.5" symbol="3" label="up to 50% changed" render="true" />
      <range lower="0.5" upper="1" symbol="4" label="up to 100% changed" render="true" />
    </ranges>
    <symbols>
      <symbol type="fill" name="0" alpha="1">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option type="QString" name="color" value="255,230,128,50" />
            <Option type="QString" name="outline_color" value="255,230,128,255" />
            <Option type="QString" name="outline_width" value="0.6" />
            <Option type="QString" name="outline_width_unit" value="MM" />
            <Option type="QString" name="style" value="solid" />
          </Option>
        </layer>
      </symbol>
      <symbol type="fill" name="1" alpha="1">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option type="QString" name="color" value="253,176,74,50" />
            <Option type="QString" name="outline_color" value="253,176,74,255" />
            <Option type="QString" name="outline_width" value="0.6" />
            <Option type="QString" name="outline_width_unit" value="MM" />
            <Option type="QString" name="style" value="solid" />
          </Option>
        </layer>
      </symbol>
      <symbol type="fill" name="2" alpha="1">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option type="QString" name="color" value="247,109,50,50" />
            <Option type="QString" name="outline_color" value="247,109,50,255" />
            <Option type="QString" name="outline_width" value="0.6" />
            <Option type="QString" name="outline_width_unit" value="MM" />
            <Option type="QString" name="style" value="solid" />
          </Option>
        </layer>
      </symbol>
      <symbol type="fill" name="3" alpha="1">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option type="QString" name="color" value="217,38,31,50" />
            <Option type="QString" name="outline_color" value="217,38,31,255" />
            <Option type="QString" name="outline_width" value="0.6" />
            <Option type="QString" name="outline_width_unit" value="MM" />
            <Option type="QString" name="style" value="solid" />
          </Option>
        </layer>
      </symbol>
      <symbol type="fill" name="4" alpha="1">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option type="QString" name="color" value="140,10,43,50" />
            <Option type="QString" name="outline_color" value="140,10,43,255" />
            <Option type="QString" name="outline_width" value="0.6" />
            <Option type="QString" name="outline_width_unit" value="MM" />
            <Option type="QString" name="style" value="solid" />
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <labeling type="simple">
    <settings>
      <text-style fieldName="rank" fontSize="11" fontWeight="75" textColor="30,30,30,255">
        <text-buffer bufferDraw="1" bufferSize="0.8" bufferColor="255,255,255,255" />
      </text-style>
      <placement placement="0" />
    </settings>
  </labeling>
</qgis>
