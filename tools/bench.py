"""Measures speed. Ratios are taken within this one run; absolute times are rough budgets.

python -m tools.bench [TOPIC ...] [PART ...]
"""

import pkgutil
import sys
from importlib import import_module

from netgen.chips import catalogue
from tools import benchmarks


def main() -> None:
    topics = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
    parts = [catalogue.part(name).name for name in sys.argv[1:] if name not in topics] or catalogue.PARTS
    for topic in [name for name in sys.argv[1:] if name in topics] or topics:
        import_module(f"{benchmarks.__name__}.{topic}").measure(parts)


if __name__ == "__main__":
    main()
