"""The chance that a project of thirteen activities runs late, by four strategies."""

import verify

network = verify.ActivityNetwork.thirteen_arc()
late, smooth = network.exceeds(90), network.conditional(90)
path = network.path([0, 3, 7, 9, 10])

strategies = {
    "Monte Carlo": ("iid(1024, 13)", {}),
    "Latin hypercube": ("lhs(1024, 13)", {}),
    "with conditioning": ("lhs(1024, 13)", {"conditional": smooth}),
    "and a control": ("lhs(1024, 13)", {"conditional": smooth, "controls": path}),
}
for name, (design, options) in strategies.items():
    print(f"{name:18} {verify.estimate(design, late, **options).estimate}")
