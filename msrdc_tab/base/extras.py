"""Optional dependencies."""

from importlib import import_module
from types import ModuleType

from msrdc_tab.base.errors import InputError


def require(module: str, extra: str) -> ModuleType:
    """Imports a module that comes with an extra, or says how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise InputError(
            f"this needs {package}, which cannot be imported ({error}): "
            f'run `pip install ".[{extra}]"` in the msrdc-tab checkout, or `pip install {package}`'
        ) from None
