general:
  project_name: "synthetic"  # a folder in output_pygraft; auto is a time stamp
  rdf_format: "ttl"  # ttl, nt or xml
  rng_seed: 1  # null is random
schema:
  classes:
    num_classes: 8
    max_hierarchy_depth: 4
    avg_class_depth: 2.5  # the top level is 1
    avg_children_per_parent: 2.0
    avg_disjointness: 0.3  # 0.5 is every class
  relations:
    num_relations: 6
    relation_specificity: 2.5  # mean depth of domains and ranges
    prop_profiled_relations: 0.9  # with a domain and range
    profile_side: "both"  # both or partial
    prop_symmetric_relations: 0.3
    prop_inverse_relations: 0.3
    prop_transitive_relations: 0.1
    prop_asymmetric_relations: 0.0
    prop_reflexive_relations: 0.3
    prop_irreflexive_relations: 0.0
    prop_functional_relations: 0.0
    prop_inverse_functional_relations: 0.0
    prop_subproperties: 0.3
kg:
  num_entities: 20
  num_triples: 40  # types are not counted
  enable_fast_generation: false  # recorded only
  relation_usage_uniformity: 0.9  # 0 is a power law, 1 is even
  prop_untyped_entities: 0.0
  avg_specific_class_depth: 2.0
  multityping: false
  avg_types_per_entity: 1.0  # above 1 needs multityping
  check_kg_consistency: true
