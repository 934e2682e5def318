// A filter runs over the values (xy) and over their validity (zw) at once, both as complex numbers.

kernel void gabor_rows(int2 grid, global const float* values, int halo, int radius, global const float2* taps,
                       global float4* across)
{
    ITEM_OF(grid);
    global const float* row = values + (size_t)(y + halo - radius) * (grid.x + 2 * halo) + x + halo - radius;
    float4 sum = 0;
    for (int tap = 0; tap <= 2 * radius; tap++) {
        sum += isnan(row[tap]) ? (float4)0 : (float4)(row[tap] * taps[tap], taps[tap]);
    }
    across[at] = sum;
}

// Gives the local mean if the taps are the envelope's, or else the response less that of the mean.
kernel void gabor_columns(int2 grid, global const float4* across, int radius, global const float2* taps, int is_mean,
                          global float* mean, global float* magnitude)
{
    ITEM_OF(grid);
    float4 sum = 0;
    for (int tap = 0; tap <= 2 * radius; tap++) {
        float4 value = across[at + (size_t)tap * grid.x];
        sum += value * taps[tap].x + value.yxwz * (float4)(-1, 1, -1, 1) * taps[tap].y;
    }
    if (is_mean) {
        mean[at] = sum.x / sum.z;
    } else {
        magnitude[at] = length(sum.xy - mean[at] * sum.zw);
    }
}
