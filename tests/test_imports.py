"""The shape of the code. import-linter checks the packages, and this the single files."""

import grimp
import networkx as nx


def test_no_file_imports_one_that_imports_it_late_imports_included():
    graph = grimp.build_graph("agents", "market", "scenarios", "sim", cache_dir=None)
    imports = nx.DiGraph(
        (module, other)
        for module in graph.modules
        for other in graph.find_modules_directly_imported_by(module)
    )
    assert len(imports) > 100
    assert list(nx.simple_cycles(imports)) == []
