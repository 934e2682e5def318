// Every kernel takes the size of its grid first. Planes lie end to end, row by row, with NaN for nodata.

// Declares this item's x, y and place in a plane, and the size of a plane; items beyond the grid return.
#define ITEM_OF(grid) \
    const int x = get_global_id(0), y = get_global_id(1); \
    if (x >= grid.x || y >= grid.y) return; \
    const size_t at = (size_t)y * grid.x + x, plane = (size_t)grid.x * grid.y

// Adds a feature's weighted change, squared, to a sum, which the first feature starts.
kernel void add_square(int2 grid, global const float* before, int before_plane, global const float* after,
                       int after_plane, int subtract, float weight, int feature, global float* sums, int sum_plane)
{
    ITEM_OF(grid);
    float change = weight * (after[after_plane * plane + at] - (subtract ? before[before_plane * plane + at] : 0));
    global float* sum = sums + sum_plane * plane + at;
    *sum = (feature ? *sum : 0) + change * change;
}
