//! The command, run as its users run it.

mod builder;
mod cases;
mod clusters;
mod commands;
mod copy_tables;
mod device;
mod forms;
mod graphs;
mod layers;
mod library;
mod multilevel;
mod ordinary;
mod outputs;
mod page;
mod properties;
mod refusals;
mod replicated;
mod run;
mod schema;
mod signals;
mod study;
mod systems;
mod warnings;
mod workbooks;
