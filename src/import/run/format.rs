//! Which instrument's habits a table has. They matter only where a cell is blank or a number.

use crate::import::table::Row;

words! {
    #[derive(Default)]
    pub(crate) enum Format {
        QuantStudio = "QuantStudio",
        StepOne = "StepOne or 7500",
        Cfx = "Bio-Rad CFX",
        LightCycler = "LightCycler 480",
        RotorGene = "Rotor-Gene",
        #[default]
        Plain = "plain table",
    }
}

impl Format {
    /// For a header that has a Ct column.
    pub(super) fn of(header: &Row) -> Self {
        let has = |any_of: &[&str]| header.column(any_of).is_some();
        if has(&["content", "fluor"]) {
            Self::Cfx
        } else if has(&["include", "included"]) && has(&["pos", "position"]) {
            Self::LightCycler
        } else if has(&["no"]) && has(&["name"]) && has(&["color", "colour", "type"]) {
            Self::RotorGene
        } else if has(&["wellposition"]) {
            Self::QuantStudio
        } else if has(&["well"]) && has(&["task", "detector", "reporter", "targetname"]) {
            Self::StepOne
        } else {
            Self::Plain
        }
    }
}
