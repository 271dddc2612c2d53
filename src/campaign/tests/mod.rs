mod batches;
mod chaos;
mod cts;
mod gate;
mod imperfect;
mod orders;
mod targets;
mod troubles;
