//! Problems stated in code get the checks and warnings of files.

use devns::{Apart, Builder, Fragment, Options, Problem, Site, Status, WarningKind};

fn small() -> Builder {
    let mut builder = Problem::builder();
    builder.add_site(Site::new("a")).add_site(Site::new("b")).add_fragment(Fragment::new("p", 1));
    builder
}

#[track_caller]
fn refuses(builder: &Builder, words: &[&str]) {
    let error = builder.build().unwrap_err().to_string();
    assert!(words.iter().all(|word| error.contains(word)) && error.contains("help: "), "{error}");
}

#[test]
fn bad_numbers_are_errors_that_say_where() {
    refuses(
        small().add_fragment(Fragment::new("q", f64::NAN)),
        &["fragment \"q\"", "\"NaN\" is not a number"],
    );
    refuses(small().add_site(Site::new("c").capacity(-1)), &["site \"c\"", "negative"]);
    refuses(small().add_access("a", "p", f64::INFINITY), &["access from \"p\" to \"a\"", "not a number"]);
    refuses(small().set_unit_cost("a", "b", 1e30), &["unit cost from \"a\" to \"b\"", "out of range"]);
    refuses(small().move_price("1,5"), &["move_price", "not a number"]);
}

#[test]
fn bad_names_and_sizes_are_errors() {
    refuses(&Problem::builder(), &["no sites"]);
    refuses(small().add_site(Site::new(" a")), &["listed twice"]);
    refuses(small().add_site(Site::new("c").resource("size", 1)), &["not a further resource"]);
    refuses(small().add_fragment(Fragment::new("q", 1).site_cost("a", 1).site_cost("a", 2)), &["twice"]);
    refuses(small().add_fragment(Fragment::new("q", 1).current("a").current("a")), &["twice"]);
    refuses(small().add_fragment(Fragment::new("q", 1).pin("mars")), &["no site is named \"mars\""]);
    refuses(small().apart(["p", "ghost"], Apart::Site), &["apart", "no fragment is named \"ghost\""]);
    let mut crowded = small();
    (0..2047).for_each(|site| _ = crowded.add_site(Site::new(site.to_string())));
    refuses(&crowded, &["limit of 2048"]);
}

#[test]
fn warnings_are_those_of_files() {
    let mut builder = small();
    builder.add_fragment(Fragment::new("q", 1).current("gone").resource("cpu", 1)).add_access("B", "p", 1);
    let problem = builder.build().unwrap();
    let found: Vec<_> =
        problem.diagnostics().iter().map(|warning| (warning.kind(), warning.sites().next())).collect();
    let expected = [
        (WarningKind::LetterCase, Some("b")),
        (WarningKind::UnknownCurrentSite, Some("gone")),
        (WarningKind::UnlimitedResource, None),
    ];
    assert_eq!(found, expected);
}

#[test]
fn an_empty_allow_list_is_nowhere() {
    let problem = small().add_fragment(Fragment::new("q", 1).allow([""; 0])).build().unwrap();
    assert_eq!(problem.solve(&Options::default()).unwrap().status(), Status::Infeasible);
}
