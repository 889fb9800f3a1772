"""A chip's package and parameters, as a user names them. A ValueError has the problem and its fix."""

from behavioral.chip import Chip, Package
from netgen.core.errors import suggestion
from netgen.core.units import parse


def package(chip: Chip, name: str | None) -> Package:
    """By default, the one that runs hottest."""
    if name is None:
        return chip.hottest_package
    packages = {package.name: package for package in chip.packages}
    if (key := name.strip().upper()) not in packages:
        raise ValueError(f'the {chip.name} has no package "{name}"; {suggestion(key, packages)}')
    return packages[key]


def package_parameters(chip: Chip, package: Package) -> dict[str, float]:
    """Those in which a package differs from the one whose subcircuit it shares."""
    return {} if package in chip.pin_orders else {name: f(package) for name, f in chip.by_package.items()}


def instance_parameter(chip: Chip, key: str, text: object) -> tuple[str, float]:
    """One on an instance line, where it may also leave a section out."""
    if key.upper() not in (section.name for section in chip.sections):
        return parameter(chip, key, text)
    if (value := parse(text, "")) not in (0, 1):
        raise ValueError(f'"{text}" must be 0 or 1')
    return key.upper(), value


def parameter(chip: Chip, key: str, text: object) -> tuple[str, float]:
    known = {parameter.name: parameter for parameter in chip.parameters}
    if (found := known.get(key.upper())) is None:
        raise ValueError(f"is not a parameter; {suggestion(key, known)}")
    if (value := parse(text, found.unit)) <= 0 and not found.signed:
        raise ValueError(f'"{text}" must be above zero')
    return found.name, value
