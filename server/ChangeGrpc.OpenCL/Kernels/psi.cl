// The most that the protocol allows.
#define MOST_LINES 180

// The six features of PixelShapeIndex. Each line has its offsets one way from the centre, and the length of a step.
kernel void psi(int2 grid, global const float* grey, int halo, float tolerance, int lines, global const int* sizes,
                global const int* offsets, global const float* steps, global float* measures)
{
    ITEM_OF(grid);
    global const float* centre = grey + (size_t)(y + halo) * (grid.x + 2 * halo) + x + halo;
    float sorted[MOST_LINES], total = 0, weighted = 0, weights = 0;
    for (int line = 0; line < lines; offsets += sizes[line++]) {
        float pixels = 1, sum = 0, squares = 0;
        for (int way = -1; way <= 1; way += 2) {
            for (int step = 0; step < sizes[line]; step++) {
                float difference = centre[way * offsets[step]] - *centre;
                if (!(fabs(difference) <= tolerance)) break;
                pixels++;
                sum += difference;
                squares += difference * difference;
            }
        }

        float span = (pixels - 1) * steps[line], drift = sum / pixels;
        float weight = 1 / (1 + sqrt(fmax(squares / pixels - drift * drift, 0)));
        total += span;
        weighted += weight * span;
        weights += weight;

        int place = line;
        for (; place > 0 && sorted[place - 1] > span; place--) sorted[place] = sorted[place - 1];
        sorted[place] = span;
    }

    float mean = total / lines, spread = 0, shortest = 0, longest = 0;
    for (int line = 0; line < lines; line++) {
        spread += (sorted[line] - mean) * (sorted[line] - mean);
        shortest += line < lines / 4 ? sorted[line] : 0;
        longest += line >= lines - lines / 4 ? sorted[line] : 0;
    }
    measures[at] = sorted[lines - 1];
    measures[at + plane] = sorted[0];
    measures[at + 2 * plane] = mean;
    measures[at + 3 * plane] = weighted / weights;
    measures[at + 4 * plane] = atan(longest > 0 ? shortest / longest : 1);
    measures[at + 5 * plane] = sqrt(spread / (lines - 1));
}
