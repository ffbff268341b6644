#include <cosmoloom/table.hpp>

#include "parallel/pool.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"

#include <cmath>
#include <random>

namespace cosmoloom::test {
namespace {

using testing::ElementsAre;
using Reals = std::vector<double>;
using Integers = std::vector<std::int64_t>;

class Tables : public testing::Test {
 protected:
  Table table(std::string_view text) const { return Table(scratch.write("t.csv", text)); }
  TableColumn column(std::string_view text, CellType type) const {
    const ColumnRequest request{0, type};
    return table(text).read({&request, 1})[0];
  }
  Scratch scratch;
};

TEST_F(Tables, GiveTheSameColumnsHoweverTheyWereSaved) {
  for (const char* text : {
           "x,y\n1.5,-2\n3,400\n",
           "x,y\n1.5,-2\n3,400",
           "```csv\nx,y\n-,-\n1.5,-2\n3,400\n```\n",
           "# x\u00A0y\n1.5\u00A0-2\n3 \u00A0400\n",
           "X;Y\r\n1,5;-2\r\n3;400\r\n",
           "sep=;\nx;y;\n1,5;-2;\n;;\n3;400;\n",
           "x\ty\n1,5\t-2\n3\t400\n",
           "x\t\ty\n1.5\t\t-2\n3\t400\n",
           "x y\n1,5 -2,0\n3,0 400,0\n",
           "# made on 3 May\n#  x   y\n  1.5  -2  # first\n\n# more\n  3\t4e2\n",
           "# x y\n1.5, -2\n3, 400\n",
           "#x,y\n1.5,\t-2\n3,\t400\n",
           "% x y\n.15D+01 \u22122\n+3. 4.0d2\n",
           "Run 5\n\nx y\n1.5 -2\n3 400\n",
           "Halos, run 5\nx,y\n1.5,-2\n3,400\n",
           "\"x\",\"y\"\n\"1,5\",\"-2\"\n\"3\",\" 400 \"\n",
           "'x','y'\n'1.5','-2'\n'3','400'\n",
           "name,x,y,note\n\"A, \"\"b\"\"\",1.5,-2,\nNGC 12,3,400,ok\n",
           "name\tx\tnote\ty\nNGC 1\t1.5\t\t-2\nNGC 12\t3\t\t400\n",
           ",x,y\n0,1.5,-2\n1,3,400\n",
           "\"x\" \"y\"\n\"1\" 1.5 -2\n\"2\" 3 400\n",
           "| x | y |\n|---|---|\n| 1.5 | -2 |\n| 3 | 400 |\n",
           "x,y\n1.5,-2\n\uFEFFx,y\n3,\u00A0400\n",
       }) {
    SCOPED_TRACE(text);
    const Table read = table(text);
    ASSERT_TRUE(read.find("x") && read.find("y"));
    EXPECT_THAT(read.reals(*read.find("x")), ElementsAre(1.5, 3));
    EXPECT_THAT(read.reals(*read.find("y")), ElementsAre(-2, 400));
  }
}

TEST_F(Tables, FindNamesAndComments) {
  EXPECT_THAT(table("# z=1\n#  1:k (h/Mpc)  2:proper time [Gyr]\n1 2\n").names(),
              ElementsAre("k (h/Mpc)", "proper time [Gyr]"));
  EXPECT_THAT(table("# x [Mpc / h] y\n1 2\n").names(), ElementsAre("x [Mpc / h]", "y"));
  EXPECT_THAT(table("id,x,y\n,kpc/h,kpc/h\n1,2,3\n").names(), ElementsAre("id", "x [kpc/h]", "y [kpc/h]"));
  EXPECT_THAT(table("#a b\n#more than two words\n1 2\n").names(), ElementsAre("a", "b"));
  EXPECT_THAT(table("# box = 5\n1 2 3\n").names(), ElementsAre());
  EXPECT_THAT(table("Title,,\n## a\u00A0= 1\nx,y,z\n1,2,3\n# late\n").comments(),
              ElementsAre("Title", "a = 1"));
  EXPECT_THAT(table(",2,5\n85,1.5,2.5\n").reals(1), ElementsAre(1.5));
  EXPECT_THAT(table("value\n1,5\n2,25\n").reals(0), ElementsAre(1.5, 2.25));
  EXPECT_THAT(table("1,5\n2,25\n").reals(1), ElementsAre(5, 25));
  for (const char* no_rows : {"x,y,z\n", "x y z", "# a = 1\n# x y z\n"}) {
    EXPECT_THAT(table(no_rows).names(), ElementsAre("x", "y", "z"));
    EXPECT_THAT(table(no_rows).reals(2), ElementsAre());
  }
}

TEST_F(Tables, NameTheLineAndTheCauseOfAFault) {
  EXPECT_REFUSED(table("x,z\n1,2\n\n#\n3,n/a\n").reals(1),
                 "t.csv line 5: column \"z\" is \"n/a\", not a number");
  EXPECT_REFUSED(table("x,z\n1,NaN\n").reals(1), "line 2: column \"z\" is \"NaN\", not a finite number");
  EXPECT_REFUSED(table("x,z\n1,1e999\n").reals(1), "not a finite number");
  EXPECT_REFUSED(table("x,z\n1,\n2,3\n").reals(1), "line 2: column \"z\" is empty");
  EXPECT_REFUSED(table("x,z\n1,2\n#N/A,3\n").reals(0), "line 3: column \"x\" is \"#N/A\"");
  EXPECT_REFUSED(table("1 2 3\n4 5 6\n7 8").reals(0), "line 3: there are 2 cells, but the other rows have 3");
  EXPECT_REFUSED(table("x,y\n1,5,2,5\n").reals(0), "line 2: there are 4 cells, but the header has 2");
  EXPECT_REFUSED(table("x;y\n1,234;2\n").reals(0), "decimals or thousands");
  EXPECT_REFUSED(table("x;y\n1.234;2,5\n").reals(0), "decimals or thousands");
  EXPECT_REFUSED(table("x,y\n1,2\n3,\"a\nb\"\n").reals(0), "line 3: a quote is not closed");
  EXPECT_REFUSED(table("0,1,2\n0.5,1.5,2.5\n"), "may be a header or a row");
  EXPECT_REFUSED(table("x;y;z;n\n1.5e3;2,5;3,5;1.234\n").reals(3), "decimals or thousands");
  EXPECT_REFUSED(table("name,x\na,1\nb,2\nTotal,3\n").reals(1), "line 4: \"Total\" sums up other rows");
  EXPECT_REFUSED(table("x,X\n1,2\n").find("x"), "both named");
  EXPECT_REFUSED(table("\n").reals(0), "holds no table");
}

TEST_F(Tables, NeverTakeAFaultyFirstRowForATitle) {
  for (const char* text :
       {"x,y,z\noops,no,1\n1,2,3\n4,5,6\n", "x y z\n1 2\n1 2 3\n4 5 6\n", "\n1 2\n1 2 3\n4 5 6\n",
        "\nn/a,1,2\n1,2,3\n4,5,6\n", "\n1.o 2 3\n1 2 3\n4 5 6\n", "x,y,z\nn/a,n/a,n/a\n"}) {
    EXPECT_REFUSED(table(text).reals(0), "line 2") << text;
  }
}

TEST_F(Tables, KeepEveryDigitOfAnInteger) {
  EXPECT_THAT(
      std::get<Integers>(column("id\n9007199254740993\n-9007199254740993.0\n1.2e+01\n", CellType::integer)),
      ElementsAre(9007199254740993, -9007199254740993, 12));
  EXPECT_REFUSED(column("id\n1.5\n", CellType::integer), "not a whole number");
  EXPECT_REFUSED(column("id\n9.007199254740993e15\n", CellType::integer), "not an exact 64-bit integer");
  EXPECT_REFUSED(column("id\n9223372036854775808\n", CellType::integer), "not an exact 64-bit integer");
}

TEST_F(Tables, GiveAnOpenColumnTheNarrowestTypeThatFits) {
  EXPECT_THAT(std::get<Integers>(column("a,b\n1,0\n2,0\n", CellType::any)), ElementsAre(1, 2));
  EXPECT_THAT(std::get<Reals>(column("a,b\n1,0\n2.5,0\n,0\n", CellType::any)),
              ElementsAre(1, 2.5, testing::IsNan()));
  EXPECT_EQ(column("a,b\n1,0\nred,0\n", CellType::any).index(), 0);
}

TEST_F(Tables, OfManyPiecesComeBackExactlyOnAnyThreadCount) {
  std::mt19937_64 engine(1);
  std::string text = "real,open\n";
  Reals reals, open;
  for (int row = 0; row < 300000; ++row) {
    reals.push_back(std::ldexp(static_cast<double>(engine()), static_cast<int>(engine() % 200) - 160));
    open.push_back(row == 150000 ? 0.5 : row);
    text += fmt::format("{},{}\n{}", reals.back(), open.back(), row % 1000 == 0 ? "# note\n" : "");
  }
  const Table whole = table(text);
  const ColumnRequest requests[] = {{0}, {1, CellType::any}};
  for (const int threads : {1, 7}) {
    with_threads(threads, [&] {
      const auto columns = whole.read(requests);
      EXPECT_TRUE(std::get<Reals>(columns[0]) == reals && std::get<Reals>(columns[1]) == open);
    });
  }
  EXPECT_EQ(whole.line_of(299999), 300301);
  EXPECT_REFUSED(table(text + "x,1\n").reals(0), "line 300302:");
}

TEST_F(Tables, RoundDecimalsOfAnyLengthAsTheCLibraryDoes) {
  std::mt19937_64 engine(2);
  std::string text;
  Reals expected;
  for (int row = 0; row < 50000; ++row) {
    std::string digits = std::to_string(engine()).substr(0, 1 + engine() % 19);
    const std::size_t point = 1 + engine() % digits.size();
    const std::string number =
        fmt::format("{}{}.{}", row % 2 == 0 ? "" : "-", digits.substr(0, point), digits.substr(point));
    expected.push_back(std::strtod(number.c_str(), nullptr));
    text += fmt::format("name {}\n", number);
  }
  EXPECT_TRUE(table(text).reals(1) == expected);
}

TEST_F(Tables, GiveAWrappedMatrixInReadingOrder) {
  EXPECT_THAT(table("# covariance\n1 2 3\n4 5 6\n7\n").numbers(), ElementsAre(1, 2, 3, 4, 5, 6, 7));
}

TEST(ParseNumber, KnowsTheUsualSpellings) {
  EXPECT_EQ(parse_number("1.5-105"), 1.5e-105);
  EXPECT_EQ(parse_number("1,5E\u221203"), 1.5e-3);
  EXPECT_EQ(parse_number("1,234.5"), 1234.5);
  EXPECT_EQ(parse_number("1.234.567,5"), 1234567.5);
  EXPECT_EQ(parse_number("1e-999"), 0);
  for (const char* text : {"", "1,", "1,234", "2024-105", "1.2.3", "0x10", "5%", "+-1", "1 2", "d"}) {
    EXPECT_EQ(parse_number(text), std::nullopt) << text;
  }
}

TEST_F(Tables, OfBinsGiveEdgesAndRefuseGaps) {
  const auto edges = [&](std::string_view text) { return read_bin_edges(scratch.write("bins", text)); };
  EXPECT_THAT(edges(" 0.1  0.5\n 0.5  2\n"), ElementsAre(0.1, 0.5, 2));
  EXPECT_REFUSED(edges("0 1\n\n2 3\n"), "line 3: the bin starts at 2, but the one before ends at 1");
  EXPECT_REFUSED(edges("1 1\n"), "does not rise");
  EXPECT_REFUSED(edges("1\n2\n"), "two columns");
}

}  // namespace
}  // namespace cosmoloom::test
