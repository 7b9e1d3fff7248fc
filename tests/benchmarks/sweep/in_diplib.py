"""The jobs in DIPlib. `p` is the image and `v` the values; a call gives None for what it lacks."""

import math

import diplib

from tests.benchmarks.sweep import shared

Refusal = diplib.Error
METHODS = {"nearest": "nearest", "bilinear": "linear", "bicubic": "3-cubic", "lanczos": "lanczos3"}


def held(image, has_alpha=False):
    pixels = image.pixels.astype(bool if image.is_binary else image.pixels.dtype)
    return diplib.Image(pixels, 2 if image.is_color else None)


def run(name, p, v):
    return None if v.has_alpha else CALLS[name](p, v)  # it knows no alpha


def kept(call):
    """The call with its result at the picture's own depth."""

    def converted(p, v):
        result = call(p, v)
        is_alike = result is None or result.DataType() == p.DataType()
        return result if is_alike else diplib.Convert(result, p.DataType())

    return converted


def each_plane(call):
    """For its functions that take only gray."""

    def joined(p, v):
        return (
            call(p, v) if p.IsScalar() else diplib.JoinChannels([call(p(i), v) for i in range(3)])
        )

    return joined


def square(v):
    return diplib.Kernel(v.size, "rectangular")


def element(v):
    side = len(v.element)
    return diplib.SE(side, "rectangular" if side == 3 else "elliptic")


def morphed(function):
    return each_plane(lambda p, v: function(p, element(v)))


def filtered(p, v):
    return diplib.Convolution(p, diplib.Image(shared.kernel(v), None))


def restored(function, **settings):
    psf = diplib.Image(shared.motion(), None)
    return kept(each_plane(lambda p, v: function(p, psf, **settings)))


def resized(p, v):
    if v.interpolation == "area" or (v.scale < 1 and v.interpolation != "nearest"):
        return None  # it would skip pixels, where ours is antialiased
    return diplib.Resampling(p, [v.scale], [0.0], METHODS[v.interpolation])


def rotated(p, v):
    if v.angle == 90 or v.interpolation == "area":
        return None
    return diplib.Rotation2D(p, -math.radians(v.angle), METHODS[v.interpolation])


def lowpass(p, v):
    return diplib.GaussFT(p, [1 / (2 * math.pi * v.cutoff)], boundaryCondition=["mirror"])


def measured(p, v):
    features = ["Size", "Perimeter", "Center", "Minimum", "Maximum", "Inertia", "Roundness"]
    return diplib.MeasurementTool.Measure(diplib.Label(p), features=features)


CALLS = {
    "stretch": each_plane(kept(lambda p, v: diplib.ContrastStretch(p, 0, 100, 0, v.peak))),
    "equalize": lambda p, v: diplib.HistogramEqualization(p) if p.IsScalar() else None,
    "add": kept(lambda p, v: p + v.other),
    "subtract": kept(lambda p, v: p - v.other),
    "multiply": kept(lambda p, v: diplib.MultiplySampleWise(p, v.other)),
    "divide": kept(lambda p, v: diplib.SafeDivide(p, v.other)),
    "fidelity": lambda p, v: (diplib.PSNR(p, v.other), diplib.SSIM(p, v.other)),
    "translate": kept(lambda p, v: diplib.Shift(p, [v.dx, v.dy], "linear")),
    "rotate": kept(rotated),
    "resize": kept(resized),
    "laplacian_of_gaussian": kept(each_plane(lambda p, v: diplib.Laplace(p, [v.sigma]))),
    "correlate": kept(filtered),
    "convolve": kept(filtered),
    "median": each_plane(lambda p, v: diplib.MedianFilter(p, square(v))),
    "minimum": each_plane(lambda p, v: diplib.Erosion(p, diplib.SE(v.size, "rectangular"))),
    "maximum": each_plane(lambda p, v: diplib.Dilation(p, diplib.SE(v.size, "rectangular"))),
    "unsharp": kept(lambda p, v: diplib.UnsharpMask(p, v.amount, [v.sigma])),
    "mean": kept(lambda p, v: diplib.Uniform(p, square(v))),
    "gaussian": kept(lambda p, v: diplib.Gauss(p, [v.sigma])),
    "lowpass": kept(lowpass),
    "spectrum": lambda p, v: diplib.Ln(diplib.Abs(diplib.FourierTransform(p)) + 1),
    "bilateral": kept(
        each_plane(
            lambda p, v: diplib.BilateralFilter(
                p, spatialSigmas=[v.sigma], tonalSigma=v.peak / 10, method="full"
            )
        )
    ),
    "wiener": restored(diplib.WienerDeconvolution, regularization=0.005),
    "least_squares": restored(diplib.TikhonovMiller, regularization=0.003),
    "richardson_lucy": restored(diplib.RichardsonLucy, nIterations=10),
    "add_noise": lambda p, v: diplib.GaussianNoise(p, (v.peak / 20) ** 2),
    "erode": morphed(diplib.Erosion),
    "dilate": morphed(diplib.Dilation),
    "opening": morphed(diplib.Opening),
    "closing": morphed(diplib.Closing),
    "morphological_gradient": morphed(lambda p, se: diplib.Dilation(p, se) - diplib.Erosion(p, se)),
    "top_hat": morphed(diplib.Tophat),
    "fill_holes": lambda p, v: diplib.FillHoles(p),
    "clear_border": lambda p, v: diplib.EdgeObjectsRemove(p, 2),
    "remove_small": lambda p, v: diplib.SmallObjectsRemove(p, v.area, 2),
    "convex_hull": lambda p, v: diplib.MakeRegionsConvex2D(diplib.Label(p)),
    "distance_transform": lambda p, v: diplib.EuclideanDistanceTransform(p),
    "reconstruct": each_plane(
        lambda p, v: diplib.OpeningByReconstruction(p, diplib.SE(len(v.element), "elliptic"))
    ),
    "skeleton": lambda p, v: diplib.EuclideanSkeleton(p),
    "canny": lambda p, v: diplib.Canny(p, [v.sigma]),
    "label": lambda p, v: diplib.Label(p),
    "measure_regions": measured,
    "threshold": lambda p, v: diplib.OtsuThreshold(p),
    "watershed": lambda p, v: diplib.Watershed(
        diplib.Norm(diplib.GradientMagnitude(p, [v.sigma])), maxDepth=v.peak / 100
    ),
    "find_maxima": lambda p, v: diplib.WatershedMaxima(p, maxDepth=v.peak / 10),
}
