"""The degradation model g = h∗f + η, and the filters that undo it."""

from collections.abc import Callable
from typing import Annotated

import numpy as np

from dipstudio.core.explanation import Replay, number
from dipstudio.core.image import Image
from dipstudio.core.memo import remembered
from dipstudio.core.operation import Family, operation
from dipstudio.core.parameters import Border, Channels, LevelAmount, Number, Output, Seed, Whole
from dipstudio.core.parameters.frequencies import RadialFrequency
from dipstudio.core.plans import Finished, Plan
from dipstudio.core.regions import Array
from dipstudio.core.statistics import span
from dipstudio.ops.frequency.filtering import SHOWN, falloff, transfer_report
from dipstudio.ops.frequency.fourier import by_bands, real_inverse, real_transform
from dipstudio.ops.frequency.planes import by_planes, plane_of
