holon_folder(units USES holon_model)
