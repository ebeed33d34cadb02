"""The multi-site generator. Start at `generator`; then `quantities`, `amounts` and `hidden`.

`pairs` and `neighbours` matter only to large networks.
"""

from wgenlib.generators.multisite.generator import Multisite

__all__ = ["Multisite"]
