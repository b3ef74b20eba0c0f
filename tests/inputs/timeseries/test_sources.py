"""Each publisher's layouts, with made-up figures.

Unless a test says otherwise, a file holds actuals of 1200 and 1600 MW and forecasts of 2000 and
2400 MW, from 11:00 UTC on 2 January 2023.
"""

import numpy as np
import pandas as pd
import pytest

from dispatch.errors import InputError

START = pd.Timestamp("2023-01-02 11:00Z").timestamp()
ACTUAL, FORECAST = [1200, 1600], [2000, 2400]

SMARD = {
    "date and time": (
        15,
        "Datum;Uhrzeit;Gesamt (Netzlast)[MWh]",
        "02.01.2023;12:00;300",
        "02.01.2023;12:15;400",
    ),
    "only thousands": (
        60,
        "Datum;Uhrzeit;Gesamt[MWh]",
        "02.01.2023;12:00;1.200",
        "02.01.2023;13:00;1.600",
    ),
    "start and end": (
        60,
        "Datum;Anfang;Ende;Gesamt (Netzlast) [MWh] Berechnete Auflösungen",
        "02.01.2023;12:00;13:00;1.200",
        "02.01.2023;13:00;14:00;1.600,00",
    ),
    "from and to": (
        15,
        "Datum von;Datum bis;Netzlast inkl. Pumpspeicher [MWh];Netzlast [MWh] Originalauflösungen",
        "02.01.2023 12:00;02.01.2023 12:15;9,00;300,00",
        "02.01.2023 12:15;01.01.2023 12:30;9,00;400,00",
    ),
    "English": (
        60,
        "Start date;End date;Total (grid load) [MWh] Calculated resolutions",
        "Jan 2, 2023 12:00 PM;Jan 2, 2023 1:00 PM;1,200.00",
        "Jan 2, 2023 1:00 PM;Jan 2, 2023 2:00 PM;1,600.00",
    ),
    "old English": (
        60,
        "Date;Time of day;Total[MWh]",
        "Jan 2, 2023;12:00 PM;1,200",
        "Jan 2, 2023;1:00 PM;1,600",
    ),
}

BOTH_SIDES = {
    "ENTSO-E old": (
        None,
        "Time (EET/EEST),Day-ahead Total Load Forecast [MW] - BZN|FI,"
        "Actual Total Load [MW] - BZN|FI",
        "02.01.2023 13:00 - 02.01.2023 14:00,2000,1200",
        "02.01.2023 14:00 - 02.01.2023 15:00,2400,1600",
        "02.01.2023 15:00 - 02.01.2023 16:00,n/e,N/A",
    ),
    "ENTSO-E new": (
        "SE",
        "MTU (UTC),Area,Actual Total Load (MW),Day-ahead Total Load Forecast (MW)",
        "02/01/2023 11:00:00 - 02/01/2023 12:00:00,Sweden (SE),1200.00,2000.00",
        "02/01/2023 11:00:00 - 02/01/2023 12:00:00,Norway (NO),1.00,2.00",
        "02/01/2023 12:00:00 - 02/01/2023 13:00:00,Sweden (SE),1600.00,2400.00",
    ),
    "entsoe-py": (
        "dk1",
        ",Forecasted Load,Actual Load,country_code",
        "2023-01-02 12:00:00+01:00,2000.0,1200.0,DK_1",
        "2023-01-02 13:00:00+01:00,2400.0,1600.0,DK_1",
        "2023-01-02 13:00:00+02:00,1.0,2.0,FI",
    ),
    "Open Power System Data": (
        "DE",
        "utc_timestamp,cet_cest_timestamp,DE_LU_load_actual_entsoe_transparency,"
        "DE_load_actual_entsoe_power_statistics,DE_load_actual_entsoe_transparency,"
        "DE_load_forecast_entsoe_transparency",
        "2023-01-02T11:00:00Z,2023-01-02T12:00:00+0100,1,2,1200,2000",
        "2023-01-02T12:00:00Z,2023-01-02T13:00:00+0100,1,2,1600,2400",
    ),
    "Open Power System Data in levels": (
        "AT",
        "region,AT,AT,BE",
        "variable,load,load,load",
        "attribute,actual_entsoe_transparency,forecast_entsoe_transparency,actual_tso",
        "source,made up,made up,made up",
        "unit,MW,MW,MW",
        "utc_timestamp,,,",
        "2023-01-02T11:00:00Z,1200,2000,1",
        "2023-01-02T12:00:00Z,1600,2400,1",
    ),
    "RTE": (
        None,
        "Périmètre\tNature\tDate\tHeures\tConsommation\tPrévision J-1\tPrévision J",
        "France\tEssai\t2023-01-02\t12:00\t1200\t2000\t1\t",
        "France\tEssai\t2023-01-02\t13:00\t1600\t2400\t1\t",
        "France\tEssai\t2023-01-02\t14:00\t\tND\tND\t",
        "Ces chiffres sont inventés, et ne servent à rien.",
    ),
    "RTE open data": (
        None,
        "perimetre;date;heure;date_heure;consommation;prevision_j;prevision_j1",
        "France;2023-01-02;13:00;2023-01-02T12:00:00+00:00;1600;1;2400",
        "France;2023-01-02;12:00;2023-01-02T11:00:00+00:00;1200;1;2000",
    ),
    "Elia": (
        None,
        "Datetime;Total Load;Most recent forecast;Day-ahead 6PM P10;Day-ahead 6PM forecast",
        "2023-01-02T13:00:00+01:00;1600;1;1;2400",
        "2023-01-02T12:00:00+01:00;1200;1;1;2000",
    ),
    "Elia field names": (
        None,
        "datetime;totalload;mostrecentforecast;dayaheadforecast;weekaheadforecast",
        "2023-01-02T11:00:00+00:00;1200;1;2000;1",
        "2023-01-02T12:00:00+00:00;1600;1;2400;1",
    ),
    "EIA chart": (
        None,
        "BA Code,Timestamp (Hour Ending),Demand (MWh),Demand Forecast (MWh)",
        "ABC,1/2/2023 6 a.m. CST,1200,2000",
        "ABC,1/2/2023 7 a.m. CST,1600,2400",
    ),
    "EIA balance": (
        "ABC",
        "Balancing Authority,Data Date,Hour Number,Local Time at End of Hour,"
        "UTC Time at End of Hour,Demand Forecast (MW),Demand (MW),Demand (MW) (Adjusted),Region",
        'ABC,01/02/2023,6,01/02/2023 6:00:00 AM,01/02/2023 12:00:00 PM,"2,000","1,200",1,R',
        'ABC,01/02/2023,7,01/02/2023 7:00:00 AM,01/02/2023 1:00:00 PM,"2,400","1,600",1,R',
        "XYZ,01/02/2023,7,01/02/2023 7:00:00 AM,01/02/2023 1:00:00 PM,5,6,1,R",
    ),
    "EIA workbook": (
        None,
        "BA,UTC time,Local date,Hour,Local time,Time zone,DF,D",
        "ABC,2023-01-02 12:00:00,2023-01-02,6,2023-01-02 06:00:00,Central,2000,1200",
        "ABC,2023-01-02 13:00:00,2023-01-02,7,2023-01-02 07:00:00,Central,2400,1600",
    ),
    "EIA open data": (
        None,
        "period,respondent,respondent-name,type,type-name,value,value-units",
        "2023-01-02T13,ABC,Some Grid,D,Demand,1600,megawatthours",
        "2023-01-02T13,ABC,Some Grid,DF,Day-ahead demand forecast,2400,megawatthours",
        "2023-01-02T13,ABC,Some Grid,NG,Net generation,1,megawatthours",
        "2023-01-02T12,ABC,Some Grid,D,Demand,1200,megawatthours",
        "2023-01-02T12,ABC,Some Grid,DF,Day-ahead demand forecast,2000,megawatthours",
    ),
    "plain, in GW": (
        None,
        "Time zone: Asia/Tokyo",
        "Date,Time,Load forecast,Load",
        ",,GW,GW",
        "2023-01-02,20:00-21:00,2,1.2",
        "2023-01-02,21:00-22:00,2.4,1.6",
        "Total,,4.4,2.8",
    ),
}


@pytest.mark.parametrize("layout", SMARD)
def test_smard(file, load, layout):
    step, *lines = SMARD[layout]
    history = load(file(*lines, name="Realisierter.csv"), timezone="Europe/London").history
    assert (history.start, history.step_minutes) == (START, step)
    assert history.actual_mw.tolist() == ACTUAL
    assert load(file(*lines, name="Forecasted.csv")).forecast.values.tolist() == ACTUAL


@pytest.mark.parametrize("layout", BOTH_SIDES)
def test_layouts_with_both_sides(file, load, layout):
    area, *lines = BOTH_SIDES[layout]
    record = load(file(*lines), area=area)
    assert (record.history.start, record.history.step_minutes) == (START, 60)
    assert record.history.actual_mw.tolist() == ACTUAL
    assert record.history.forecast_mw.tolist() == FORECAST
    assert record.warnings == ()


def test_the_entsoe_file_library(file, load):
    def extract(name, values):
        rows = [
            f"2023-01-02 {hour}:00:00.000\tPT60M\t{kind}\tFR {kind}\tFR\t{value}\t2023-02-01"
            for hour, load_mw in zip((11, 12), values, strict=True)
            for kind, value in (("CTA", 1), ("BZN", load_mw))
        ]
        header = "DateTime ResolutionCode AreaTypeCode AreaName MapCode TotalLoadValue UpdateTime"
        return file(header.replace(" ", "\t"), *rows, name=f"2023_01_{name}.csv")

    files = extract("ActualTotalLoad", ACTUAL), extract("DayAheadTotalLoadForecast", FORECAST)
    history = load(*files, area="FR", timezone="Europe/Paris").history
    assert (history.start, history.residual_mw.tolist()) == (START, [-800, -800])


def test_rte_annual_files_fill_every_other_row_and_the_skipped_hour(file, load):
    rows = [
        f"France\t2023-03-26\t0{hour}:{minute:02}\t{'' if minute % 30 else hour}\t{minute}"
        for hour in (1, 2, 3)
        for minute in (0, 15, 30, 45)
    ]
    record = load(file("Périmètre\tDate\tHeures\tConsommation\tPrévision J-1", *rows))
    assert record.history.step_minutes == 30
    assert record.history.actual_mw.tolist() == [1, 1, 3, 3]
    assert record.history.forecast_mw.tolist() == [7.5, 37.5, 7.5, 37.5]
    assert len(record.forecast.values) == 8
    assert "4 rows in the hour that the clocks skip" in record.warnings[0]


def test_a_renamed_smard_file_is_not_guessed_at(file, load):
    lines = SMARD["start and end"][1:]
    with pytest.raises(InputError, match="whether this is the actual or the forecast"):
        load(file(*lines))
    assert load(file(*lines), role="forecast").forecast.values.tolist() == ACTUAL
    assert load(file(*lines, actual_column="Netzlast")).history.actual_mw.tolist() == ACTUAL


@pytest.mark.parametrize(
    "header", ["Date,Time of day,actual_mw", "Datum,Anfang,Ist", "Date,Hour Ending,Demand"]
)
def test_a_lookalike_does_not_inherit_a_zone(file, load, header):
    with pytest.raises(InputError, match="does not name its time zone"):
        load(file(header, "2023-01-02,12:00,5"))


def test_a_publishers_thousands_mark_does_not_explain_the_other_mark(file, load):
    header = BOTH_SIDES["EIA chart"][1].replace(",", ";")
    with pytest.raises(InputError, match="decimal mark or a thousands mark"):
        load(file(header, "ABC;1/2/2023 6 a.m. CST;1.200;2.000"))


@pytest.mark.parametrize("layout", ["entsoe-py", "Open Power System Data"])
def test_an_area_must_be_picked_and_must_exist(file, load, layout):
    several = file(*BOTH_SIDES[layout][1:])
    with pytest.raises(InputError, match=r"holds 2 areas.*--area"):
        load(several)
    with pytest.raises(InputError, match="no area 'PL'"):
        load(several, area="PL")


def test_smards_residual_load_is_net_load_and_no_forecast_error(file, load):
    lines = "Datum;Uhrzeit;Netzlast [MWh];Residuallast [MWh]", "02.01.2023;12:00;900;-40"
    actual = file(*lines, name="Realisierter.csv")
    assert np.isnan(load(actual).history.residual_mw).all()
    assert load(actual, quantity="net_load").history.actual_mw.tolist() == [-40]


def test_a_gross_forecast_is_never_set_against_a_net_actual(file, load):
    header = "Date;Heure;Consommation;Prévision J-1;Eolien;Solaire"
    record = load(file(header, "2023-01-02;12:00;900;950;100;50"), quantity="net_load")
    assert record.history.actual_mw.tolist() == [750]
    assert len(record.forecast.values) == 0
    assert "forecast is left out" in record.warnings[0]
    with pytest.raises(InputError, match="neither net load nor the wind and solar"):
        load(file(*BOTH_SIDES["Elia"][1:]), quantity="net_load")
