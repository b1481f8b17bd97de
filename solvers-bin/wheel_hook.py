"""Puts the compiled loops and Glucose into a wheel. What cannot be built is left out."""

import tempfile
from pathlib import Path
from runpy import run_path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompiledParts(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="mapfsat-wheel-")
        if version == "editable":  # a checkout is built in place, by `make setup`
            return
        root, work = Path(self.root), Path(self._scratch.name)
        if files := self._loops(root, work) | self._glucose(root, work):
            build_data["force_include"] |= {str(path): name for path, name in files.items()}
            build_data.update(pure_python=False, infer_tag=True)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()

    def _loops(self, root: Path, work: Path) -> dict[Path, str]:
        loops = run_path(str(root / "solvers-bin/compile_loops.py"))
        try:
            compiled = loops["compile_loops"](root, work / "loops")
        except loops["CompileError"] as error:
            self.app.display_warning(f"The loops stay uncompiled: {error}")
            return {}
        return {
            built: "/".join(source.relative_to(root).with_suffix(loops["SUFFIX"]).parts[1:])
            for source, built in compiled.items()
        }

    def _glucose(self, root: Path, work: Path) -> dict[Path, str]:
        build = run_path(str(root / "runner/mapfsat/solvers/build.py"))
        try:
            programs = build["build_glucose"](work, root / "solvers-bin/incremental.cc")
        except build["BuildError"] as error:
            self.app.display_warning(f"PySAT will stand in: {error}")
            return {}
        files = [*programs, work / build["LICENCE"]]
        return {path: f"mapfsat/solvers-bin/{path.name}" for path in files}
