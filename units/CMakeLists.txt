holon_folder(units USES holon_api holon_model)
