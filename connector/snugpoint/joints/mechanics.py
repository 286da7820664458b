"""Stiffness, torque and yield of a bolted joint, after VDI 2230. In mm, N and MPa unless a name says otherwise."""

import math
from dataclasses import dataclass

from snugpoint.joints.geometry import Geometry
from snugpoint.joints.strength import class_strength_mpa
from snugpoint.joints.threads import Thread, area_mm2, parse_thread

# The lengths of shank that stretch as much as the head and the nut do, in bolt diameters.
_HEAD_LENGTH = {"hex": 0.5, "socket": 0.4}
_NUT_LENGTH = {"nut": 0.4, "tapped": 0.33}
_ENGAGED_LENGTH = 0.8


@dataclass(frozen=True)
class Springs:
    """The five springs in series, each as its resilience in mm/N."""

    engaged_thread: float
    free_thread: float
    shank: float
    head: float
    plates: float

    @property
    def bolt(self) -> float:
        return self.engaged_thread + self.free_thread + self.shank + self.head


@dataclass(frozen=True)
class Mechanics:
    """All that follows from a geometry, whatever the load."""

    thread: Thread
    springs: Springs
    kn_per_deg: float
    nm_per_kn: float
    yield_force_kn: float
    """Where tension and the thread's torsion together reach the yield strength."""
    fixed_flattening_mm: float
    power_laws: tuple[tuple[float, float], ...]
    """For each rough contact, a factor and an exponent that take kN to mm."""

    def flattening_deg(self, from_kn: float, to_kn: float) -> float:
        """The angle that the interface terms add."""
        flattening = self.fixed_flattening_mm
        for factor, exponent in self.power_laws:
            flattening += factor * (to_kn**exponent - from_kn**exponent)
        return 360 / self.thread.pitch_mm * flattening

    def stress_mpa(self, force_kn: float) -> float:
        return 1000 * force_kn / self.thread.stress_area_mm2

    def force_kn(self, stress_mpa: float) -> float:
        return stress_mpa * self.thread.stress_area_mm2 / 1000


def mechanics(geometry: Geometry) -> Mechanics:
    thread = parse_thread(geometry.thread)
    springs = _springs(geometry, thread)
    areas = _contact_areas(geometry, thread)
    contacts = [(contact, areas[name]) for name, contact in geometry.interfaces if contact]
    return Mechanics(
        thread=thread,
        springs=springs,
        kn_per_deg=thread.pitch_mm / (360 * (springs.bolt + springs.plates)) / 1000,
        nm_per_kn=_lever_mm(geometry, thread),
        yield_force_kn=_yield_force(geometry, thread) / 1000,
        fixed_flattening_mm=sum(contact.z_um or 0.0 for contact, _ in contacts) / 1000,
        power_laws=tuple(
            (contact.c_um / 1000 * (1000 / (contact.area_mm2 or area)) ** contact.m, contact.m)
            for contact, area in contacts
            if contact.c_um
        ),
    )


def _springs(geometry: Geometry, thread: Thread) -> Springs:
    d = thread.diameter_mm
    per_mm_of_shank = 1 / (geometry.bolt_modulus_mpa * area_mm2(d))
    per_mm_of_thread = 1 / (geometry.bolt_modulus_mpa * area_mm2(thread.root_diameter_mm))
    return Springs(
        engaged_thread=0.5 * d * per_mm_of_thread + _NUT_LENGTH[geometry.engagement] * d * per_mm_of_shank,
        free_thread=(geometry.grip_mm - geometry.shank_mm) * per_mm_of_thread,
        shank=geometry.shank_mm * per_mm_of_shank,
        head=_HEAD_LENGTH[geometry.head] * d * per_mm_of_shank,
        plates=_plates(geometry),
    )


def _plates(geometry: Geometry) -> float:
    """The load spreads in cones from the bearing faces, and as a sleeve where the plates are too narrow for them."""
    bearing, hole, plate = geometry.bearing_diameter_mm, geometry.hole_mm, geometry.plate_diameter_mm
    if plate <= bearing:
        return geometry.grip_mm / (geometry.plate_modulus_mpa * area_mm2(plate, hole))
    spread, widest = _spread(geometry), _loaded_diameter(geometry)
    logarithm = math.log((bearing + hole) * (widest - hole) / ((bearing - hole) * (widest + hole)))
    cones = 2 * logarithm / (math.pi * hole * spread)
    sleeve = (geometry.grip_mm - (widest - bearing) / spread) / area_mm2(widest, hole)
    return (cones + sleeve) / geometry.plate_modulus_mpa


def _spread(geometry: Geometry) -> float:
    """How much wider the cone gets for each mm of grip: w tan(phi). For plates wider than the bearing face."""
    slenderness = geometry.grip_mm / geometry.bearing_diameter_mm
    width = geometry.plate_diameter_mm / geometry.bearing_diameter_mm
    if geometry.engagement == "nut":
        spread = 0.362 + 0.032 * math.log(slenderness / 2) + 0.153 * math.log(width)
    else:
        spread = 2 * (0.348 + 0.013 * math.log(slenderness) + 0.193 * math.log(width))
    return max(spread, 0.01)  # the fit turns negative for a foil under a huge head


def _loaded_diameter(geometry: Geometry) -> float:
    if geometry.plate_diameter_mm <= geometry.bearing_diameter_mm:
        return geometry.plate_diameter_mm
    return min(geometry.plate_diameter_mm, geometry.bearing_diameter_mm + geometry.grip_mm * _spread(geometry))


def _contact_areas(geometry: Geometry, thread: Thread) -> dict[str, float]:
    face = area_mm2(min(geometry.bearing_diameter_mm, geometry.plate_diameter_mm), geometry.hole_mm)
    turns = _ENGAGED_LENGTH * thread.diameter_mm / thread.pitch_mm
    return {
        "thread": turns * area_mm2(thread.diameter_mm, thread.nut_bore_mm),
        "nut": face,
        "head": face,
        "parts": area_mm2(_loaded_diameter(geometry), geometry.hole_mm),
    }


def _lever_mm(geometry: Geometry, thread: Thread) -> float:
    """Torque per force: the pitch, the thread's friction and the bearing face's friction."""
    face = (geometry.head_friction or geometry.friction) * (geometry.bearing_diameter_mm + geometry.hole_mm) / 4
    return 0.16 * thread.pitch_mm + 0.58 * thread.pitch_diameter_mm * geometry.friction + face


def _yield_force(geometry: Geometry, thread: Thread) -> float:
    strength = geometry.yield_strength_mpa or class_strength_mpa(str(geometry.property_class), thread.diameter_mm)
    d2 = thread.pitch_diameter_mm
    torsion = 1.5 * d2 / thread.stress_diameter_mm * (thread.pitch_mm / (math.pi * d2) + 1.155 * geometry.friction)
    return strength * thread.stress_area_mm2 / math.sqrt(1 + 3 * torsion**2)
