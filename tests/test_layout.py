"""What import-linter's contracts cannot say."""

import grimp


def test_no_package_imports_the_underscored_module_of_another():
    graph = grimp.build_graph("lbag", "lbag_client", cache_dir=None)
    private = [module for module in graph.modules if module.rpartition(".")[2].startswith("_")]

    outsiders = {
        (importer, module)
        for module in private
        for importer in graph.find_modules_that_directly_import(module)
        if not f"{importer}.".startswith(f"{module.rpartition('.')[0]}.")
    }

    assert "lbag_client._sync" in private
    assert outsiders == set()
