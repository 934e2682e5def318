// The sum (1) or difference (-1) of a pair, in which either stands in for the other's nodata.
float haar_pair(float a, float b, int sign)
{
    return ((isnan(a) ? b : a) + sign * (isnan(b) ? a : b)) * M_SQRT1_2_F;
}

// One level of one band: its four subbands over the window, and its approximation over the grid, which has the halo.
// With a sign, the band is first paired with its partner.
kernel void haar(int2 grid, global const float* fine, int band, int partner, int sign, int step, int halo,
                 global float* coarse, global float* subbands)
{
    ITEM_OF(grid);
    float corners[4];
    for (int corner = 0; corner < 4; corner++) {
        size_t from = (size_t)min(y + corner / 2 * step, grid.y - 1) * grid.x + min(x + corner % 2 * step, grid.x - 1);
        float own = fine[band * plane + from];
        corners[corner] = sign ? haar_pair(own, fine[partner * plane + from], sign) : own;
    }

    int2 window = grid - 2 * halo, place = (int2)(x, y) + step - halo;
    for (int subband = 0; subband < 4; subband++) {
        int across = subband < 2 ? -1 : 1, down = subband % 2 ? 1 : -1;
        float value = haar_pair(
            haar_pair(corners[0], corners[1], across), haar_pair(corners[2], corners[3], across), down);
        if (all(place >= 0) && all(place < window)) {
            subbands[((size_t)subband * window.y + place.y) * window.x + place.x] = value;
        }
        if (subband == 3 && sign >= 0) {
            coarse[band * plane + at] = value;
        }
    }
}
