"""Where, and with what, a run took place."""

import os
import platform
import re
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import psutil

import mapfsat


@cache
def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numpy", "python-sat")}
    return {"mapfsat": mapfsat.__version__, "python": platform.python_version(), **libraries}


@cache
def machine() -> dict[str, Any]:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return {
        "host": platform.node(),
        "system": f"{platform.system()} {platform.release()}",
        "processor": model[1] if model else platform.machine(),
        "cores": os.cpu_count(),
        "memory_mb": psutil.virtual_memory().total // 2**20,
    }
