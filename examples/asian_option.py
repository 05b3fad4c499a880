"""The Asian call of Hickernell, Lemieux and Owen (2005): what nets and controls each gain."""

import verify

for construction in ("sequential", "pca"):
    option = verify.AsianOption(16, construction=construction)
    for design in ("iid(1024, 16)", "owen(sobol(10, 16))"):
        result = verify.estimate(design, option.call, controls=option.controls, replicates=24)
        print(f"{construction:10} {design:20} {result.without_controls}  ->  {result.estimate}")
