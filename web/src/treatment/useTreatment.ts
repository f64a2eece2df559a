// Reads the treatment that an encounter is part of.
import { useEffect } from "preact/hooks";
import { query, refreshOnceStored } from "../api/client";
import type { BedInfo } from "../api/events";
import type { Treatment } from "../api/responses";
import { type Resource, useResource } from "../api/useResource";
import { onEvent } from "../live/socket";
import { treatmentOf } from "./parts";

/** Reads it again when it is changed, also on another screen. */
export function useTreatment(encounter: number | null, refresh_s = 0): Resource<Treatment> {
  const path = encounter === null ? null : `encounters/${encounter}${query({ scope: "treatment" })}`;
  const resource = useResource<Treatment>(path, refresh_s);
  const { data } = resource;
  useEffect(() => {
    if (encounter === null) return;
    const related = [
      encounter,
      ...[...(data?.parts ?? []), ...(data?.unconfirmed ?? [])].map((each) => each.encounter),
    ];
    return onEvent((event) => {
      if (event.type !== "encounter") return;
      if (related.some((id) => id === event.encounter || id === event.follows?.encounter)) refreshOnceStored();
    });
  }, [encounter, data]);
  return resource;
}

/** The treatment in a bed. It has no data while what was read is of another patient, or from before a correction. */
export function useBedTreatment(info: BedInfo, { wanted = true, refresh_s = 0 }): Resource<Treatment> {
  const resource = useTreatment(wanted ? info.encounter : null, refresh_s);
  const { data } = resource;
  const current = data?.encounter === info.encounter && treatmentOf(data) === treatmentOf(info);
  return current ? resource : { ...resource, data: null };
}
