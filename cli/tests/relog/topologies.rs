//! Networks from files.

use crate::common::{Folder, Run};
use crate::{HELLO, assert_has, receptions, run_in};

fn hello(table: &str, flags: &str) -> Run {
    let flags = format!("--topology net.csv --for 1500ms --watch heard {flags}");
    run_in(Folder::new().write("net.csv", table), HELLO, &flags)
}

#[test]
fn positions_and_links_describe_the_same_network() {
    for table in [
        "id,x,y\n0,0,0\n7,-10,0\n30,-10,11.5\n",
        "\u{FEFF}Site A\r\nY (m);Node;X (m);Room\r\n11,5;30;−10;hall\r\n0;0;0;lab\r\n0;7;−10;lab",
        "# id x y\n0 0 0\n7 -10 0\n30 -10 11.5\n",
        "from,to\n0,7\n30,7\n",
        "# an edge list\n0 7\n7 30\n7 0\n",
        "0,7\n7,30\n",
    ] {
        assert_eq!(receptions(hello(table, "")), [(0, 7), (7, 0), (7, 30), (30, 7)], "{table}");
    }
}

#[test]
fn each_direction_of_a_link_may_have_its_own_loss() {
    let table = "from,to,loss\n0,1,0\n1,2,1\n2,3,0\n3,2,1\n";
    assert_eq!(receptions(hello(table, "")), [(0, 1), (1, 0), (2, 3)]);
}

#[test]
fn the_summary_counts_nodes_that_are_cut_off() {
    assert_has(&hello("x,y\n0,0\n5,0\n99,0\n", "").stderr, "1 with no path to it");
}

#[test]
fn a_wrong_table_is_refused_with_its_line() {
    for (table, cause) in [
        ("id,x,y\n0,0,0\n0,5,5\n", "line 3, column 1 (id): node 0 is listed twice"),
        ("id,x,y\n0,0,0\n-1,5,5\n", "line 3, column 1 (id): an id is a whole number"),
        ("id,x,y\n0,0,0\n1,far,5\n2,1,1\n", "`far` is not a number"),
        ("id,x,y\n0,0,0\n1,1e300,5\n", "at most 1e12"),
        ("from,to\n0,1\n2,2\n", "line 3, column 2 (to): a link joins two different nodes"),
        ("from,to,loss\n0,1,20\n", "a loss runs from 0 to 1"),
        ("from,to,loss\n0,1,0.1\n0,1,0.2\n", "listed above with another loss"),
        ("0,0,0\n1,5,5\n", "expected the header"),
        ("", "no row of numbers"),
    ] {
        assert_has(&hello(table, "").failed(1), cause);
    }
    assert_has(&hello("0 1\n", "--range 5").failed(2), "--range needs positions");
}

#[test]
fn headers_and_units_as_people_write_them_give_the_clean_result() {
    let result = |table: &str| {
        let flags = "--topology net.csv --for 100s --watch heard";
        let ran = run_in(Folder::new().write("net.csv", table), HELLO, flags);
        (ran.stderr.clone(), ran.ok())
    };
    let links = [
        "from,to,loss\n0,1,0.5\n1,2,0.25\n",
        "from,to,packet loss\n0,1,0.5\n1,2,0.25\n",
        "Source ID,Target ID,lossRate\n0,1,0.5\n1,2,0.25\n",
        "from,to,loss (%)\n0,1,50\n1,2,25\n",
        "from,to,loss\n0,1,50%\n1,2,25%\n",
        "from;to;loss\n0;1;50,0 %\n1;2;25,0 %\n",
        ",from,to,loss,note\n0,0,1,0.5,wall\n1,1,2,0.25,door\n",
    ];
    let places = [
        "id,x,y\n7,20,0\n3,10,0\n0,0,0\n",
        "sensor id,x,y\n7,20,0\n3,10,0\n0,0,0\n",
        "nodeId,X [m],Y [m]\n7,20,0\n3,10,0\n0,0,0\n",
        "id,x (km),y (km)\n7,0.02,0\n3,0.01,0\n0,0,0\n",
        "id,x_cm,y_cm\n7,2000,0\n3,1000,0\n0,0,0\n",
        "id,x,y,z\n7,0,0,20\n3,0,0,10\n0,0,0,0\n",
    ];
    for tables in [&links[..], &places] {
        tables[1..].iter().for_each(|table| assert!(result(table) == result(tables[0]), "{table}"));
    }
}

#[test]
fn a_column_that_would_be_passed_over_is_named() {
    for (table, words) in [
        ("from,to,PRR\n0,1,0.9\n", "column 3 (PRR) would be ignored"),
        ("from,to,path loss (dB)\n0,1,0.9\n", "`path` is not understood"),
        ("id,x (miles),y\n0,0,0\n1,1,0\n", "`miles` is not understood"),
        ("number,x,y\n7,0,0\n3,1,0\n", "column 1 (number) would be ignored"),
        ("id,x,y,loss\n0,0,0,0.5\n1,1,0,0.5\n", "column 4 (loss) would be ignored"),
        ("id,node,x,y\n0,5,0,0\n1,6,1,0\n", "says the same as column 1 (id)"),
        ("from,to,loss\n0,1,10\n", "from 0% to 100%"),
    ] {
        assert_has(&hello(table, "").failed(1), words);
    }
}

#[test]
fn ids_that_start_at_1_get_a_warning() {
    assert_has(&hello("id,x,y\n1,0,0\n2,10,0\n", "").stderr, "net.csv has no node 0");
}
