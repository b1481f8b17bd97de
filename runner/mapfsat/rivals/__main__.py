"""Prints the object that `mapfsat solve --json` prints. Limits are left to the caller."""

import argparse
import json
import os
import sys
from pathlib import Path

from mapfsat.rivals import RIVALS


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m mapfsat.rivals", description=__doc__)
    parser.add_argument("rival", choices=RIVALS)
    parser.add_argument("instance", type=Path)
    parser.add_argument("--map", type=Path, help="the map of a .scen, if not the one named in it")
    parser.add_argument("-k", "--agents", type=int, metavar="N", help="take the first N agents")
    parser.add_argument("--rule", choices=("vacant", "standard"), default="vacant")
    arguments = parser.parse_args()

    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy starts faster without its pool
    from mapfcnf.errors import InputError, MapfError
    from mapfsat.formats import load
    from mapfsat.result import EXIT_CODES
    from mapfsat.rivals.run import run_rival

    try:
        instance = load(arguments.instance, map=arguments.map, agents=arguments.agents)
        result = run_rival(arguments.rival, instance, arguments.rule)
    except MapfError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    print(json.dumps(result.to_dict()))
    return EXIT_CODES[result.status]


sys.exit(main())
