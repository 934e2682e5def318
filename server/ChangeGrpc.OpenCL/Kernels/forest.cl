// A TreeSplit. A tree's splits are in pre-order, so a left side of n leaves takes the n - 1 splits after its parent.
typedef struct { int feature; uchar threshold, first_leaf, right_leaf, padding; } Split;

// The sum of the trees' leaves.
kernel void forest(int2 grid, global const uchar* levels, int trees, global const int* sizes,
                   global const Split* splits, global const float* leaves, global float* totals)
{
    ITEM_OF(grid);
    float total = 0;
    for (int tree = 0; tree < trees; tree++) {
        int size = sizes[tree], first = 0, end = size + 1;
        for (uint node = 0; end - first > 1 && node < size;) {
            Split split = splits[node];
            if (levels[split.feature * plane + at] > split.threshold) {
                node += max(1, split.right_leaf - first);
                first = split.right_leaf;
            } else {
                node++;
                end = split.right_leaf;
            }
        }
        total += leaves[first];
        splits += size;
        leaves += size + 1;
    }
    totals[at] = total;
}
