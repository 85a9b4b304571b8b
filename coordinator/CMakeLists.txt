holon_folder(coordinator USES holon_units holon_agents holon_proto Threads::Threads)
