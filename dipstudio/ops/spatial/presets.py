"""The textbook's kernels by name, as they are typed. They are written for correlation."""

KERNEL_PRESETS = {
    "Identity": "0 0 0; 0 1 0; 0 0 0",
    "Box 3 × 3": "1/9 1/9 1/9; 1/9 1/9 1/9; 1/9 1/9 1/9",
    "Box 5 × 5": "; ".join([" ".join(["1/25"] * 5)] * 5),
    "Weighted mean": "1/16 2/16 1/16; 2/16 4/16 2/16; 1/16 2/16 1/16",
    "Gaussian 5 × 5": "; ".join(
        " ".join(f"{a * b}/256" for b in (1, 4, 6, 4, 1)) for a in (1, 4, 6, 4, 1)
    ),
    "Sharpen, 4 neighbors": "0 -1 0; -1 5 -1; 0 -1 0",
    "Sharpen, 8 neighbors": "-1 -1 -1; -1 9 -1; -1 -1 -1",
    "Laplacian, 4 neighbors": "0 1 0; 1 -4 1; 0 1 0",
    "Laplacian, 8 neighbors": "1 1 1; 1 -8 1; 1 1 1",
    "Mexican hat 5 × 5": "0 0 -1 0 0; 0 -1 -2 -1 0; -1 -2 16 -2 -1; 0 -1 -2 -1 0; 0 0 -1 0 0",
    "Sobel x": "-1 0 1; -2 0 2; -1 0 1",
    "Sobel y": "-1 -2 -1; 0 0 0; 1 2 1",
    "Prewitt x": "-1 0 1; -1 0 1; -1 0 1",
    "Prewitt y": "-1 -1 -1; 0 0 0; 1 1 1",
    "Roberts x": "0 0 0; 0 -1 0; 0 0 1",
    "Roberts y": "0 0 0; 0 0 -1; 0 1 0",
    "Horizontal lines": "-1 -1 -1; 2 2 2; -1 -1 -1",
    "Vertical lines": "-1 2 -1; -1 2 -1; -1 2 -1",
    "Rising lines": "-1 -1 2; -1 2 -1; 2 -1 -1",
    "Falling lines": "2 -1 -1; -1 2 -1; -1 -1 2",
    "Emboss": "-2 -1 0; -1 1 1; 0 1 2",
}
