"""`shalewater.testing` checks that a unit type, a transport mode or a rule keeps the contract.

```python
def test_contract():
    shalewater.testing.check_unit(MyUnit, {"recovery": 0.8})
```
"""

from shalewater.testing.contract import ContractError
from shalewater.testing.modes import check_mode
from shalewater.testing.rules import check_rule
from shalewater.testing.units import check_unit

__all__ = ["ContractError", "check_mode", "check_rule", "check_unit"]
