import os
import tempfile

from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if os.name == "nt":  # where that platform finds no fonts by itself
    os.environ.setdefault("QT_QPA_FONTDIR", os.path.expandvars("%WINDIR%/Fonts"))
os.environ["DIPSTUDIO_PRECOMPILE"] = "0"
_HOME = tempfile.TemporaryDirectory(prefix="dipstudio-", ignore_cleanup_errors=True)
os.environ["DIPSTUDIO_HOME"] = _HOME.name  # without the developer's own plug-ins

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")
