// Sums over a window's pairs, and over the cells of its symmetric matrix. Being whole numbers, they slide without
// drift.
typedef struct { long pairs, sum, squares, contrast, distance, likeness, terms, cell_squares; } Sums;

#define HOMOGENEOUS 65536.0f
#define TERM_UNIT 16777216.0f

// Adds (1) or removes (-1) the pairs whose first pixels are a column. The matrix holds its upper triangle.
void glcm_column(Sums* sums, int sign, global const float* first, int rows, int stride, int offset, int levels,
                 global const long* terms, global ushort* matrix)
{
    for (; rows > 0; rows--, first += stride) {
        if (isnan(first[0]) || isnan(first[offset])) continue;
        int a = (int)first[0] * levels >> 8, b = (int)first[offset] * levels >> 8, apart = abs(a - b);
        sums->pairs += sign;
        sums->sum += sign * (a + b);
        sums->squares += sign * (a * a + b * b);
        sums->contrast += sign * apart * apart;
        sums->distance += sign * apart;
        sums->likeness += sign * convert_int_rte(HOMOGENEOUS / (1 + apart * apart));

        // A pair counts twice in one cell of the diagonal, or once in each of two cells off it.
        global ushort* cell = matrix + max(a, b) * (max(a, b) + 1) / 2 + min(a, b);
        long times = apart ? 1 : 2, was = times * *cell, is = was + times * sign;
        *cell += sign;
        sums->terms += (3 - times) * (terms[is] - terms[was]);
        sums->cell_squares += (3 - times) * (is * is - was * was);
    }
}

// Adds a share of the eight measures, in the order of GlcmMeasure, for one direction; the first starts them.
// An item is a stretch of a row. The box holds the first pixels of a window's pairs, from its centre.
kernel void glcm(int2 grid, global const float* grey, int width, int halo, int stretch, int levels, int2 corner,
                 int2 box, int2 apart, int direction, float share, global const long* terms, global ushort* matrices,
                 global float* measures)
{
    ITEM_OF(grid);
    int stride = width + 2 * halo, offset = apart.y * stride + apart.x, cells = levels * (levels + 1) / 2;
    global ushort* matrix = matrices + at * cells;
    for (int cell = 0; cell < cells; cell++) matrix[cell] = 0;

    Sums sums = {0};
    global const float* centres = grey + (size_t)(y + halo) * stride + halo;
    global const float* firsts = centres + corner.y * stride + corner.x;
    for (int start = x * stretch, column = start - box.x + 1; column < min(start + stretch, width); column++) {
        glcm_column(&sums, 1, firsts + column + box.x - 1, box.y, stride, offset, levels, terms, matrix);
        if (column < start) continue;

        float entries = 2 * sums.pairs;
        float variance = (2 * sums.pairs * sums.squares - sums.sum * sums.sum) / (entries * entries);
        float contrast = 2 * sums.contrast / entries;
        float found[8] = {
            2 * sums.likeness / HOMOGENEOUS / entries, contrast, 2 * sums.distance / entries, sums.sum / entries,
            sqrt(variance), (terms[2 * sums.pairs] - sums.terms) / TERM_UNIT / entries,
            sums.cell_squares / (entries * entries), 1 - contrast / fmax(2 * variance, 1e-20f)};
        float flat[8] = {1, 0, 0, convert_int_sat(centres[column]) * levels >> 8, 0, 0, 1, 1};
        for (int measure = 0; measure < 8; measure++) {
            global float* total = measures + ((size_t)measure * grid.y + y) * width + column;
            *total = (direction ? *total : 0) + share * (sums.pairs ? found[measure] : flat[measure]);
        }
        glcm_column(&sums, -1, firsts + column, box.y, stride, offset, levels, terms, matrix);
    }
}
