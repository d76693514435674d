"""Random configurations for `kgsynth pygraft` and pygraft-gen."""

from random import Random
from typing import Any


def configuration(seed: int) -> dict[str, Any]:
    """A whole configuration, for a graph that is small enough for HermiT."""
    rng = Random(seed)

    def share(most: float = 0.6) -> float:
        return rng.choice([0.0, round(rng.uniform(0, most), 2), round(rng.uniform(0, most), 2)])

    depth, types = rng.randint(1, 6), rng.choice([1.0, 1.5, 2.5])
    classes = {
        "num_classes": rng.randint(depth + 2, 80),
        "max_hierarchy_depth": depth,
        "avg_class_depth": rng.uniform(1, depth),
        "avg_children_per_parent": rng.uniform(1, 5),
        "avg_disjointness": share(),
    }
    relations = {
        "num_relations": rng.randint(3, 50),
        "relation_specificity": rng.uniform(1, depth),
        "prop_profiled_relations": rng.uniform(0.3, 1),
        "profile_side": rng.choice(["both", "partial"]),
        "prop_subproperties": share(1),
    }
    for kind in ["symmetric", "asymmetric", "reflexive", "irreflexive"]:
        relations[f"prop_{kind}_relations"] = share(0.5)
    for kind in ["inverse", "transitive", "functional", "inverse_functional"]:
        relations[f"prop_{kind}_relations"] = share()
    kg = {
        "num_entities": rng.randint(60, 200),
        "num_triples": rng.randint(200, 600),
        "relation_usage_uniformity": rng.random(),
        "prop_untyped_entities": share(0.3),
        "avg_specific_class_depth": rng.uniform(1, depth),
        "multityping": types > 1,
        "avg_types_per_entity": types,
        "enable_fast_generation": False,
        "check_kg_consistency": True,
    }
    general = {"project_name": "random", "rdf_format": "nt", "rng_seed": seed}
    return {"general": general, "schema": {"classes": classes, "relations": relations}, "kg": kg}
