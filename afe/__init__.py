"""Design and verify analog front ends for EMG, ECG and EEG.

The public names are listed in `__init__.pyi`. Each loads on first use, so that importing is quick.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
