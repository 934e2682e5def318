// The structure and the steady method. All planes lie on one grid, and each step spoils a little more of its rim.

// The place of the item that lies some way from this one, held within the grid.
#define BESIDE(dx, dy) ((size_t)clamp(y + (dy), 0, grid.y - 1) * grid.x + clamp(x + (dx), 0, grid.x - 1))

// From the earlier and then the later bands: their differences, and then the step in brightness and the brightness of
// each date. The whitened length of the differences goes to a plane of its own.
kernel void compare(int2 grid, global const float* dates, int bands, global const float* axes, float least,
                    global float* parts, global float* spectral)
{
    ITEM_OF(grid);
    float earlier = 0, later = 0, squares = 0;
    for (int band = 0; band < bands; band++) {
        float was = dates[band * plane + at], now = dates[(bands + band) * plane + at];
        parts[band * plane + at] = now - was;
        earlier += was;
        later += now;
    }
    for (int axis = 0; axis < bands; axis++) {
        global const float* weights = axes + axis * (bands + 1);
        float along = weights[0];
        for (int band = 0; band < bands; band++) {
            along += weights[band + 1] * parts[band * plane + at];
        }
        squares += along * along / bands;
    }
    parts[bands * plane + at] = fabs(earlier - later) / bands;
    parts[(bands + 1) * plane + at] = earlier / bands;
    parts[(bands + 2) * plane + at] = later / bands;
    spectral[at] = isnan(squares) ? squares : fmax(sqrt(squares), least);
}

// A nodata neighbour counts as the pixel itself.
float binomial_of(float one, float own, float other)
{
    return ((isnan(one) ? own : one) + (isnan(other) ? own : other)) * 0.25f + own * 0.5f;
}

kernel void binomial(int2 grid, global const float* fine, int planes, int step, global float* smooth)
{
    ITEM_OF(grid);
    for (int index = 0; index < planes; index++) {
        global const float* from = fine + index * plane;
        float rows[3];
        for (int row = 0; row < 3; row++) {
            int dy = (row - 1) * step;
            rows[row] = binomial_of(from[BESIDE(-step, dy)], from[BESIDE(0, dy)], from[BESIDE(step, dy)]);
        }
        smooth[index * plane + at] = binomial_of(rows[0], rows[1], rows[2]);
    }
}

// The squares of both dates' detail, and its product.
kernel void detail_moments(int2 grid, global const float* parts, global const float* smooth, int brightness,
                           global float* moments)
{
    ITEM_OF(grid);
    size_t first = brightness * plane + at;
    float p = parts[first] - smooth[first], q = parts[first + plane] - smooth[first + plane];
    moments[at] = p * p;
    moments[plane + at] = q * q;
    moments[2 * plane + at] = p * q;
}

kernel void decorrelation(int2 grid, global const float* moments, float faint, float least, global float* unlike)
{
    ITEM_OF(grid);
    unlike[at] = 1 + least
        - (moments[2 * plane + at] + faint) / sqrt((moments[at] + faint) * (moments[plane + at] + faint));
}

// The square of the evidence; and its logarithm and the spectral change, with zero for nodata, to be evened out.
kernel void evidence(int2 grid, global const float* broad, global const float* unlike, global const float* spectral,
                     global float* squares, global float* regional)
{
    ITEM_OF(grid);
    float product = broad[at] * unlike[at], logarithm = log(product);
    squares[at] = product * product;
    regional[at] = isnan(logarithm) ? 0 : logarithm;
    regional[plane + at] = isnan(spectral[at]) ? 0 : spectral[at];
}

// One pass of the edge-avoiding filter over two planes.
kernel void even_out(int2 grid, global const float* values, global const float* guide, int bands, float scale,
                     int2 step, global float* evened)
{
    ITEM_OF(grid);
    float2 sum = 2 * (float2)(values[at], values[plane + at]);
    float total = 2;
    for (int side = -1; side <= 1; side += 2) {
        size_t other = BESIDE(side * step.x, side * step.y);
        float squares = 0;
        for (int band = 0; band < bands; band++) {
            float rise = guide[band * plane + other] - guide[band * plane + at];
            squares += rise * rise;
        }
        float root = 1 + squares * scale, link = isnan(squares) ? 0 : 1 / (root * root);
        sum += link * (float2)(values[other], values[plane + other]);
        total += link;
    }
    evened[at] = sum.x / total;
    evened[plane + at] = sum.y / total;
}

// The three scales as one score, set against the background and held between its bounds.
kernel void intensity(int2 grid, global const float* surroundings, global const float* regional,
                      global const float* steps, int step_plane, float surroundings_weight, float region_weight,
                      float step_weight, float faint, float background, float usual, float least, float most,
                      float root_most, global float* intensities)
{
    ITEM_OF(grid);
    float score = surroundings_weight / 2 * log(surroundings[at]) + region_weight * regional[at]
        + step_weight * log(steps[step_plane * plane + at] + faint);
    float magnitude = regional[plane + at] / usual;
    intensities[at] = isnan(score) ? score
        : fmin(fmax(exp(score - background), magnitude * least), fmin(magnitude * most, sqrt(magnitude) * root_most));
}

// The least and the greatest of the values around the item that are not nodata.
float2 range_around(int2 grid, int x, int y, global const float* values, int reach)
{
    float2 range = (float2)(INFINITY, -INFINITY);
    for (int dy = -reach; dy <= reach; dy++) {
        for (int dx = -reach; dx <= reach; dx++) {
            float value = values[BESIDE(dx, dy)];
            range = (float2)(fmin(range.x, value), fmax(range.y, value));
        }
    }
    return range;
}

kernel void erode(int2 grid, global const float* values, int reach, global float* eroded)
{
    ITEM_OF(grid);
    eroded[at] = isnan(values[at]) ? values[at] : range_around(grid, x, y, values, reach).x;
}

kernel void discount_edges(int2 grid, global const float* intensities, global const float* eroded,
                           global const float* parts, int brightness, int reach, float faint, global float* kept)
{
    ITEM_OF(grid);
    global const float *earlier = parts + brightness * plane, *later = earlier + plane;
    float2 was = range_around(grid, x, y, earlier, reach), now = range_around(grid, x, y, later, reach);
    float novel = fmax(fmax(was.x - later[at], later[at] - was.y), fmax(now.x - earlier[at], earlier[at] - now.y));
    float share = (fmax(novel, 0) + faint) / (fabs(later[at] - earlier[at]) + faint);
    kept[at] = isnan(intensities[at]) ? intensities[at]
        : fmax(intensities[at] * share, range_around(grid, x, y, eroded, reach).y);
}
