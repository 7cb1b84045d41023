"""The public plotting functions. They are kept out of `import dflp`, because Matplotlib is slow to load."""

from dflp.report.plots import plot_costs, plot_layout, plot_plan, plot_progress

__all__ = ["plot_costs", "plot_layout", "plot_plan", "plot_progress"]
