"""Importing this lets an `Instance` draw itself, which the pure encoder cannot do alone."""

from mapfcnf.problem.instance import Instance


def _instance_html(instance: Instance) -> str:
    from mapfsat.pictures.notebook import instance_html

    return instance_html(instance)


Instance.html = staticmethod(_instance_html)
